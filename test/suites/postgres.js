import { common } from '../../jest.config.js';

export default { ...common, roots: ['<rootDir>/test/history'], globals: { ON_POSTGRES: true } };
