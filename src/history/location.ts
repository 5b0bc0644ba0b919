// The forms of --history. This file loads no driver.
export const OFF = 'off';
export const IN_MEMORY = ':memory:';

export const isPostgres = (location: string): boolean => /^postgres(ql)?:\/\//i.test(location);
export const isFile = (location: string): boolean =>
  location !== OFF && location !== IN_MEMORY && !/^[a-z][a-z+]+:\/\//i.test(location);
