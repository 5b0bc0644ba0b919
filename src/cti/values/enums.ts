export * from './agent-enums.js';
export * from './call-enums.js';
export * from './call-outcomes.js';
export * from './failure-codes.js';
export * from './system-enums.js';
