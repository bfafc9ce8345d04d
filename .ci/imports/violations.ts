import { isBuiltin } from 'node:module';
import { posix } from 'node:path';
import {
  bringsForbiddenTensors,
  FOUND_AT_RUN_TIME,
  folderOf,
  mayUseNode,
  objection,
  rowOf,
} from './rules.js';
import { type Manifest, type Package, readManifest, readPackages, type Use } from './workspace.js';

function runtimeDependencies({ dependencies, peerDependencies, optionalDependencies }: Manifest): string[] {
  return Object.keys({ ...dependencies, ...peerDependencies, ...optionalDependencies });
}

function packageName(specifier: string): string {
  return specifier.split('/', specifier.startsWith('@') ? 2 : 1).join('/');
}

/** The rest are tests, scripts and tools' settings. */
function isShipped({ folder }: Package, { file }: Use): boolean {
  return !/^(test\/|scripts\/|[^/]+\.config\.)/.test(posix.relative(folder, file));
}

function relativeFault(owner: Package, use: Use): string | undefined {
  const target = posix.join(use.file, '..', use.specifier);
  if (!isShipped(owner, use)) {
    const other = /^(packages|apps)\/[^/]+|^benchmarks/.exec(target)?.[0] ?? owner.folder;
    return rowOf(other) > rowOf(owner.folder) ? `${other} is in a later row than ${owner.folder}` : undefined;
  }
  if (!target.startsWith(`${owner.folder}/`)) return `${use.specifier} leaves the package; import by name`;
  const bringsNode = !use.isTypeOnly && mayUseNode(target.replace(/\.js$/, '.ts'));
  return bringsNode && !mayUseNode(use.file) ? `${use.specifier} runs only in Node` : undefined;
}

function importFault(owner: Package, use: Use, workspaceTools: readonly string[]): string | undefined {
  const { folder, manifest } = owner;
  const { specifier, isTypeOnly, file } = use;
  if (specifier.startsWith('#')) return undefined;
  if (specifier.startsWith('.')) return relativeFault(owner, use);

  const name = packageName(specifier);
  const shipped = isShipped(owner, use);
  const needsNode = isBuiltin(specifier) || (folderOf(name) !== undefined && specifier === `${name}/node`);
  if (needsNode && shipped && !mayUseNode(file)) return `${specifier} runs only in Node; use it in src/node/`;
  if (isBuiltin(specifier) || name === manifest.name) return undefined;
  if (shipped && !isTypeOnly && bringsForbiddenTensors(folder, name)) {
    return `${folder} must not load tfjs at run time; use import type`;
  }
  const declared = runtimeDependencies(manifest).flatMap((own) => [own, ...(FOUND_AT_RUN_TIME[own] ?? [])]);
  if (!shipped || isTypeOnly) declared.push(...Object.keys(manifest.devDependencies ?? {}));
  if (!shipped) declared.push(...workspaceTools);
  return (
    objection(folder, name, shipped ? 'shipped' : 'development') ??
    (declared.includes(name) ? undefined : `${name} is not among the dependencies in package.json`)
  );
}

function manifestFaults(owner: Package): (string | undefined)[] {
  const { folder, manifest, uses } = owner;
  const imported = uses.filter((use) => isShipped(owner, use)).map(({ specifier }) => packageName(specifier));
  const runtime = runtimeDependencies(manifest);
  // The declarations of a dependency may be needed by those of the package.
  const isImported = (name: string): boolean => imported.includes(name.replace(/^@types\//, ''));
  return [
    folderOf(manifest.name) === folder ? undefined : `the name ${manifest.name} does not go with the folder`,
    ...runtime.map((name) => objection(folder, name, 'shipped')),
    ...Object.keys(manifest.devDependencies ?? {}).map((name) => objection(folder, name, 'development')),
    ...runtime
      .filter((name) => !isImported(name) && !(name in FOUND_AT_RUN_TIME) && !providesPeer(owner, name))
      .map((name) => `${name} is a dependency that nothing imports`),
  ];
}

/** Our packages take tfjs-core as a peer, so whatever uses them supplies it or passes the need on. */
function providesPeer({ folder }: Package, name: string): boolean {
  return name === '@tensorflow/tfjs-core' && rowOf(folder) > rowOf('packages/engine');
}

/** A line for each way in which the workspace at `root` breaks the rules of its layout. */
export function findViolations(root: string): string[] {
  const workspaceTools = Object.keys(readManifest(root).devDependencies ?? {});
  return readPackages(root).flatMap((owner) => {
    const { folder, uses } = owner;
    if (rowOf(folder) < 0) return `${folder}: add this package to the table in .ci/imports/rules.ts`;
    return [
      ...manifestFaults(owner).flatMap((fault) => (fault ? `${folder}/package.json: ${fault}` : [])),
      ...uses.flatMap((use) => {
        const fault = importFault(owner, use, workspaceTools);
        return fault ? `${use.file}:${use.line}: ${fault}` : [];
      }),
    ];
  });
}
