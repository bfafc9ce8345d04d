import { parseXml, XmlElement, XmlError } from '@rgrove/parse-xml';
import { ThalwegError } from '@thalweg/core';
import { show } from '../checks.js';

const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;

/** The root element. The parser expands no entity that a document defines, and fetches nothing. */
export function parseRoot(text: string): XmlElement {
  // G+Smo takes blank lines before the declaration. They move behind it, so that lines keep their numbers.
  const conforming = text.replace(/^(\s+)(<\?xml\s[^>]*>)/, '$2$1');
  try {
    return parseXml(conforming).root as XmlElement;
  } catch (cause) {
    const problem =
      cause instanceof XmlError ? cause.message.split('\n')[0].slice(0, 200) : 'It nests too deeply';
    throw new ThalwegError(`parseGismo: the XML is malformed. ${problem}.`, { cause });
  }
}

export function children(parent: XmlElement, name: string): XmlElement[] {
  return parent.children.filter(
    (node): node is XmlElement => node instanceof XmlElement && node.name === name,
  );
}

export function onlyChild(caller: string, parent: XmlElement, name: string): XmlElement {
  const found = children(parent, name);
  if (found.length === 1) return found[0];
  throw new ThalwegError(`${caller}: <${parent.name}> must hold one <${name}>, got ${found.length}.`);
}

/** The numbers in an element. An attribute that is not `known` might change their meaning, so it is refused. */
export function numbersIn(caller: string, element: XmlElement, known: readonly string[] = []): number[] {
  const { name, attributes } = element;
  const unknown = Object.keys(attributes).find(
    (key) => !known.includes(key) && !(key === 'format' && /^ascii$/i.test(attributes[key])),
  );
  if (unknown !== undefined) {
    throw new ThalwegError(
      `${caller}: <${name}> has the attribute ${show(unknown)}, which is not supported. List its numbers as plain text.`,
    );
  }
  if (element.children.some((node) => node instanceof XmlElement)) {
    throw new ThalwegError(`${caller}: <${name}> must hold only numbers, got an element.`);
  }
  return (element.text.match(/\S+/g) ?? []).map((word) => {
    if (DECIMAL.test(word) && Number.isFinite(Number(word))) return Number(word);
    throw new ThalwegError(
      `${caller}: <${name}> must hold numbers with a decimal point and spaces between them, got ${show(word)}.`,
    );
  });
}

/** The numbers in an element, in rows of `width`. */
export function rowsIn(
  caller: string,
  element: XmlElement,
  width: number,
  known?: readonly string[],
): number[][] {
  const numbers = numbersIn(caller, element, known);
  if (numbers.length % width !== 0) {
    throw new ThalwegError(
      `${caller}: <${element.name}> must hold rows of ${width} numbers, got ${numbers.length} numbers.`,
    );
  }
  return Array.from({ length: numbers.length / width }, (_, i) => numbers.slice(i * width, (i + 1) * width));
}

/** An attribute that is a whole number, `least` or more. */
export function wholeAttribute(caller: string, element: XmlElement, name: string, least = 0): number {
  const text: string | undefined = element.attributes[name];
  if (/^\s*-?\d{1,15}\s*$/.test(text ?? '') && Number(text) >= least) return Number(text);
  throw new ThalwegError(
    `${caller}: <${element.name}> needs a whole number, ${least} or more, as its ${name}, got ` +
      `${text === undefined ? 'none' : show(text)}.`,
  );
}

/** Those of the named attributes that are there, as whole numbers. */
export function wholeAttributes(
  caller: string,
  element: XmlElement,
  names: string[],
): Record<string, number> {
  const present = names.filter((name) => name in element.attributes);
  return Object.fromEntries(present.map((name) => [name, wholeAttribute(caller, element, name)]));
}
