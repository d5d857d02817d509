import { spawnSync } from 'node:child_process';

const BLOCK = /^```(\w*)\n([\s\S]*?)^```$|(?<=\n\n)((?: {4}.*\n)+)/gm;
const COMMAND = /^ {4}(sparqlp|curl|npm|docker) /;
/** A synopsis, which shows a command's form. */
const PLACEHOLDER = /--store DIR\b/;

/** A page's examples in order, as `{ language, text }`. Each shell command is one, whether fenced or indented. */
export function examplesOf(markdown) {
  return [...markdown.matchAll(BLOCK)].flatMap(([, language, fenced, indented]) => {
    if (language === 'js' || language === 'sparql') return [{ language, text: fenced }];
    if (language !== 'sh' && !COMMAND.test(indented ?? '')) return [];
    return commandsOf(fenced ?? indented)
      .filter((text) => !PLACEHOLDER.test(text))
      .map((text) => ({ language: 'sh', text }));
  });
}

function commandsOf(script) {
  const commands = [];
  let text = '';
  for (const line of script.split('\n')) {
    text += `${line}\n`;
    if (line.endsWith('\\') || spawnSync('bash', ['-n'], { input: text }).status !== 0) continue;
    commands.push(text.trim());
    text = '';
  }
  return [...commands, text].filter((command) => command && !command.startsWith('#'));
}
