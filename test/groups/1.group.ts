import { declareGroup } from './files.js';

await declareGroup(1);
