export const isPosix = process.platform !== 'win32';

/** For a test that needs a shell, file modes, or a signal that a process can handle. Windows has none of them. */
export const posixTest = isPosix ? test : test.skip;
