import { parse } from '@babel/parser';

export interface Import {
  readonly specifier: string;
  readonly line: number;
  /** It leaves no trace in the JavaScript. `import { type A }` does: it still loads the module. */
  readonly isTypeOnly: boolean;
}

/** The fields of Babel's nodes that matter here. */
interface SyntaxNode {
  readonly type?: string;
  readonly name?: string;
  readonly value?: unknown;
  readonly importKind?: string;
  readonly exportKind?: string;
  readonly source?: SyntaxNode;
  readonly argument?: SyntaxNode;
  readonly callee?: SyntaxNode;
  readonly object?: SyntaxNode;
  readonly property?: SyntaxNode;
  readonly arguments?: readonly SyntaxNode[];
  readonly loc: { readonly start: { readonly line: number } };
}

function* descendants(value: unknown): Generator<SyntaxNode> {
  if (typeof value !== 'object' || value === null) return;
  if ('type' in value) yield value as SyntaxNode;
  for (const child of Object.values(value)) yield* descendants(child);
}

/** `require`, `createRequire(…)`, `import.meta.resolve`, and the `resolve` of the first two. */
function findsModules(callee?: SyntaxNode): boolean {
  if (callee?.property?.name === 'resolve') {
    return callee.object?.type === 'MetaProperty' || findsModules(callee.object);
  }
  return callee?.name === 'require' || callee?.callee?.name === 'createRequire';
}

function specifierOf(node: SyntaxNode): unknown {
  if (node.type === 'TSImportType') return node.argument?.value;
  return (findsModules(node.callee) ? node.arguments?.[0] : node.source)?.value;
}

/** Every module that a TypeScript or JavaScript file names by a string literal. */
export function importsOf(text: string, path: string): Import[] {
  const { program } = parse(text, {
    sourceType: 'module',
    createImportExpressions: true,
    plugins: [
      ['typescript', { dts: path.endsWith('.d.ts') }],
      ...(path.endsWith('x') ? (['jsx'] as const) : []),
    ],
  });
  return [...descendants(program)].flatMap((node) => {
    const specifier = specifierOf(node);
    const isTypeOnly = node.type === 'TSImportType' || (node.importKind ?? node.exportKind) === 'type';
    return typeof specifier === 'string' ? { specifier, line: node.loc.start.line, isTypeOnly } : [];
  });
}
