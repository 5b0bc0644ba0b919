import { common } from '../../jest.config.js';

export default { ...common, roots: ['<rootDir>/test/cluster'], maxWorkers: 1 };
