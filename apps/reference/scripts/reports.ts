import { join } from 'node:path';
import { CompilerState, Extractor, ExtractorConfig, ExtractorLogLevel } from '@microsoft/api-extractor';
import type { EntryPoint, PublicPackage } from '../../installation/scripts/workspace.js';
import { compilerOptions } from './compiler-options.js';

const silent = { default: { logLevel: ExtractorLogLevel.None } };

function configOf(folder: string, { specifier, types }: EntryPoint, out: string): ExtractorConfig {
  return ExtractorConfig.prepare({
    configObjectFullPath: undefined,
    packageJsonFullPath: join(folder, 'package.json'),
    configObject: {
      projectFolder: folder,
      mainEntryPointFilePath: types,
      newlineKind: 'lf',
      compiler: { overrideTsconfig: { compilerOptions, files: [types] } },
      apiReport: {
        enabled: true,
        reportFileName: specifier.replace('@thalweg/', '').replaceAll('/', '-'),
        reportFolder: out,
        reportTempFolder: out,
        // A type in a public signature is a promise too, whether or not it is exported.
        includeForgottenExports: true,
      },
      // Our doc comments are Markdown with formulas in it, and have no release tags.
      messages: { extractorMessageReporting: silent, tsdocMessageReporting: silent },
    },
  });
}

/** Writes API Extractor's report of each entry point, into the folder that `outOf` gives for its package's. */
export function writeReports(packages: readonly PublicPackage[], outOf: (folder: string) => string): void {
  const configs = packages.flatMap(({ folder, entryPoints }) =>
    entryPoints.map((entryPoint) => configOf(folder, entryPoint, outOf(folder))),
  );
  // One program for all of them, so that the declarations of tfjs are read once.
  const compilerState = CompilerState.create(configs[0], {
    additionalEntryPoints: configs.map((config) => config.mainEntryPointFilePath),
  });
  for (const config of configs) {
    const { succeeded } = Extractor.invoke(config, {
      compilerState,
      localBuild: true,
      messageCallback: (message) => {
        message.handled = message.logLevel !== ExtractorLogLevel.Error;
      },
    });
    if (!succeeded) throw new Error(`No report was made of ${config.mainEntryPointFilePath}.`);
  }
}
