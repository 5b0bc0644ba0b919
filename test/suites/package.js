import { common } from '../../jest.config.js';

export default { ...common, roots: ['<rootDir>/test/package'], maxWorkers: 1 };
