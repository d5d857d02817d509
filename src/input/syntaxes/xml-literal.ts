import type { RdfXmlParser } from 'rdfxml-streaming-parser';

export type XmlTag = Parameters<RdfXmlParser['onTag']>[0];

const XMLNS = 'http://www.w3.org/2000/xmlns/';
const ESCAPES: Record<string, string> = {
  '&': '&amp;',
  '<': '&lt;',
  '>': '&gt;',
  '"': '&quot;',
  '\t': '&#x9;',
  '\n': '&#xA;',
  '\r': '&#xD;',
};

/** Writes the content of an `rdf:parseType="Literal"` element as exclusive canonical XML. */
export class XmlLiteral {
  text = '';
  /** Each open element, with the namespaces that it and its ancestors have declared in the output. */
  private readonly open: { name: string; namespaces: Map<string, string> }[] = [];

  get isInsideElement(): boolean {
    return this.open.length > 0;
  }

  openElement(tag: XmlTag): void {
    const namespaces = new Map(this.open.at(-1)?.namespaces ?? [['', '']]);
    const attributes = Object.values(tag.attributes).filter(({ uri }) => uri !== XMLNS);
    const prefixUsers = [tag, ...attributes.filter(({ prefix }) => prefix !== '')];
    this.text += `<${tag.name}`;
    for (const { prefix, uri } of prefixUsers.sort((a, b) => compare(a.prefix, b.prefix))) {
      if (prefix === 'xml' || namespaces.get(prefix) === uri) continue;
      namespaces.set(prefix, uri);
      this.addAttribute(prefix ? `xmlns:${prefix}` : 'xmlns', uri);
    }
    attributes.sort((a, b) => compare(a.uri, b.uri) || compare(a.local, b.local));
    for (const { name, value } of attributes) this.addAttribute(name, value);
    this.text += '>';
    this.open.push({ name: tag.name, namespaces });
  }

  closeElement(): void {
    this.text += `</${this.open.pop()?.name}>`;
  }

  addText(text: string): void {
    this.text += text.replace(/[&<>\r]/g, (character) => ESCAPES[character]);
  }

  addComment(comment: string): void {
    this.text += `<!--${comment}-->`;
  }

  addInstruction(target: string, body: string): void {
    this.text += `<?${target}${body && ` ${body}`}?>`;
  }

  private addAttribute(name: string, value: string): void {
    this.text += ` ${name}="${value.replace(/[&<"\t\n\r]/g, (character) => ESCAPES[character])}"`;
  }
}

function compare(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}
