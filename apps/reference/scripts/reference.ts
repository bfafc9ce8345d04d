import {
  Application,
  Converter,
  type DocumentationEntryPoint,
  type ParameterReflection,
  type Reflection,
  type TypeDocOptions,
} from 'typedoc';
import {
  type MarkdownPageEvent,
  MarkdownTheme,
  type MarkdownThemeContext,
  type PluginOptions,
} from 'typedoc-plugin-markdown';
import ts from 'typescript';
import type { PublicPackage } from '../../installation/scripts/workspace.js';
import { compilerOptions } from './compiler-options.js';

const OPTIONS: TypeDocOptions & PluginOptions = {
  name: 'API reference',
  plugin: ['typedoc-plugin-markdown'],
  theme: 'brief',
  router: 'module',
  readme: 'none',
  logLevel: 'Warn',
  disableSources: true,
  excludeExternals: true,
  excludeScopesInPaths: true,
  groupOrder: ['Functions', 'Classes', 'Variables', 'Interfaces', 'Type Aliases', '*'],
  hidePageHeader: true,
  useCodeBlocks: true,
  expandParameters: true,
  interfacePropertiesFormat: 'table',
  classPropertiesFormat: 'table',
  typeAliasPropertiesFormat: 'table',
  typeDeclarationFormat: 'table',
  propertyMembersFormat: 'table',
  parametersFormat: 'table',
  typeDeclarationVisibility: 'compact',
  tableColumnSettings: { hideInherited: true, hideOverrides: true, hideModifiers: true, hideSources: true },
};

/** A function is its signature and its comment, without tables that say the signature again. */
class BriefTheme extends MarkdownTheme {
  override getRenderContext(page: MarkdownPageEvent<Reflection>): MarkdownThemeContext {
    const context = super.getRenderContext(page);
    const { partials } = context;
    partials.signature = (signature, { headingLevel, accessor }) => {
      const comment = signature.comment ?? signature.parent.comment;
      const title = partials.signatureTitle(signature, { accessor });
      return comment ? `${title}\n\n${partials.comment(comment, { headingLevel })}` : title;
    };
    return context;
  }
}

/** A destructured parameter has no name, so it takes one from its type. */
function nameParameter(parameter: ParameterReflection): void {
  if (parameter.name !== '__namedParameters') return;
  const type = parameter.type?.type === 'reference' ? parameter.type.name : 'Options';
  const isOptions = /Options$|^(Omit|Partial|Pick)$/.test(type);
  parameter.name = isOptions ? 'options' : type[0].toLowerCase() + type.slice(1);
}

/** Writes into `out` a page for each entry point, and their index. */
export async function writeReference(packages: readonly PublicPackage[], out: string): Promise<void> {
  const entryPoints = packages.flatMap(({ entryPoints }) => entryPoints);
  const program = ts.createProgram(
    entryPoints.map(({ types }) => types),
    ts.convertCompilerOptionsFromJson(compilerOptions, '.').options,
  );
  const modules = entryPoints.map(({ specifier, types }): DocumentationEntryPoint => {
    const sourceFile = program.getSourceFile(types);
    if (!sourceFile) throw new Error(`${types} is missing. Run pnpm build.`);
    return { displayName: specifier, program, sourceFile };
  });

  const app = await Application.bootstrapWithPlugins({ ...OPTIONS, out }, []);
  app.converter.on(Converter.EVENT_RESOLVE, (_, reflection) => {
    if (reflection.isParameter()) nameParameter(reflection);
  });
  app.renderer.defineTheme('brief', BriefTheme);
  await app.generateOutputs(app.converter.convert(modules));
  if (app.logger.hasErrors()) throw new Error('The reference was not made, for the errors above.');
}
