import { common } from '../../jest.config.js';

export default { ...common, roots: ['<rootDir>/test/deploy'], maxWorkers: 1 };
