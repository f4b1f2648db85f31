import { basename } from 'node:path';

const SUFFIX = '!';

export const shout = (path) => basename(path) + SUFFIX;

export const notAFunction = 1;

export default (row) => row.n > 1;
