const entities: Readonly<Record<string, string>> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  "'": '&#39;',
};

/** Control characters, half surrogate pairs and non-characters, any of which makes an XML file unreadable. */
const forbidden = /[^\P{Cc}\t\n\r]|[\p{Cs}\ufffe\uffff]/gu;

/** `text` as it must be written to stay text, in an element or an attribute, in XML or HTML. */
export function escapeText(text: string): string {
  return text.replace(forbidden, '\ufffd').replace(/[&<>"']/g, (mark) => entities[mark]);
}

/** A length in pixels, to the tenth. */
export function pixels(length: number): number {
  return Math.round(length * 10) / 10;
}

export type Attributes = Readonly<Record<string, string | number | undefined>>;

/** An SVG element. Numbers are lengths, and `content` is markup. */
export function element(name: string, attributes: Attributes, content = ''): string {
  const written = Object.entries(attributes).map(([key, value]) =>
    value === undefined ? '' : ` ${key}="${typeof value === 'number' ? pixels(value) : escapeText(value)}"`,
  );
  return `<${name}${written.join('')}${content ? `>${content}</${name}>` : '/>'}`;
}
