import { SaxesParser } from '@rubensworks/saxes';

interface Element {
  name: string;
  /** By local name. */
  attributes: Map<string, string>;
  children: Element[];
  text: string;
}

/** Recasts a SPARQL XML result in the shape of a JSON one, which the caller then checks. */
export function xmlResultsAsJson(text: string): unknown {
  const parser = new SaxesParser({ xmlns: true });
  const document: Element = { name: '', attributes: new Map(), children: [], text: '' };
  const open = [document];
  const bindings: unknown[] = [];
  const addText = (text: string): void => {
    open[open.length - 1].text += text;
  };
  parser.on('text', addText);
  parser.on('cdata', addText);
  parser.on('opentag', (tag) => {
    const attributes = new Map(Object.values(tag.attributes).map(({ local, value }) => [local, value]));
    open.push({ name: tag.local, attributes, children: [], text: '' });
  });
  parser.on('closetag', () => {
    const [parent, element] = open.slice(-2);
    open.pop();
    if (parent.name !== 'results') parent.children.push(element);
    else if (element.name === 'result') bindings.push(solution(element));
    else throw new Error(`<${element.name}> stands among the results`);
  });
  parser.write(text).close();

  const [root] = childrenNamed(document, 'sparql');
  if (!root || childrenNamed(root, 'results').length === 0) return undefined;
  const variables = childrenNamed(root, 'head').flatMap((head) => childrenNamed(head, 'variable'));
  return { head: { vars: variables.map(({ attributes }) => attributes.get('name')) }, results: { bindings } };
}

function childrenNamed({ children }: Element, name: string): Element[] {
  return children.filter((child) => child.name === name);
}

function solution(result: Element): unknown {
  // Drafts of the format, which some servers still follow, spell an unbound variable out.
  const bound = result.children.filter(({ children }) => children[0]?.name !== 'unbound');
  return Object.fromEntries(bound.map((binding) => [binding.attributes.get('name'), termIn(binding)]));
}

function termIn(parent: Element): unknown {
  if (parent.children.length !== 1) throw new Error(`a <${parent.name}> does not hold exactly one term`);
  const [{ name, attributes, children, text }] = parent.children;
  if (name === 'triple') {
    return { type: name, value: Object.fromEntries(children.map((part) => [part.name, termIn(part)])) };
  }
  if (children.length > 0) throw new Error(`a <${name}> holds elements`);
  return {
    type: name,
    value: name === 'literal' ? text : text.trim(),
    datatype: attributes.get('datatype'),
    'xml:lang': attributes.get('lang'),
    'its:dir': attributes.get('dir'),
  };
}
