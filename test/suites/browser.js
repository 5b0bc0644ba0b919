import { common } from '../../jest.config.js';

export default { ...common, roots: ['<rootDir>/test/browser'], maxWorkers: 1 };
