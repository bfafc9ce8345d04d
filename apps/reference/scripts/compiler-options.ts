/** How both tools read the built declarations. They bring a TypeScript of their own, as 7 has no stable API. */
export const compilerOptions = {
  target: 'es2022',
  lib: ['es2023', 'esnext.disposable', 'dom'],
  module: 'nodenext',
  types: [],
  strict: true,
  skipLibCheck: true,
};
