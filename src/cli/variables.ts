// Flags from the environment: `--read-token` is `SPARQLP_READ_TOKEN`.
import { type Command, InvalidArgumentError, type Option } from 'commander';

/** Commander's own reading of variables takes `false` for true, and knows no lists. */
export function readVariables(command: Command): void {
  for (const option of command.options) {
    const variable = `SPARQLP_${option.name().toUpperCase().replaceAll('-', '_')}`;
    const text = process.env[variable];
    const key = option.attributeName();
    // An empty token is refused rather than ignored: it is most likely a secret that failed to arrive.
    if (text === undefined || (text === '' && !variable.endsWith('TOKEN'))) continue;
    // Kubernetes sets this in every pod beside a service named sparqlp.
    if (variable === 'SPARQLP_PORT' && text.startsWith('tcp://')) continue;
    if (command.getOptionValueSource(key) === 'cli') continue;
    try {
      command.setOptionValueWithSource(key, variableValue(option, text), 'env');
    } catch (error) {
      if (!(error instanceof InvalidArgumentError)) throw error;
      command.error(`error: ${variable} is invalid. ${error.message}`);
    }
  }
}

function variableValue(option: Option, text: string): unknown {
  if (!option.required) {
    if (!/^(1|true|yes|on|0|false|no|off)$/i.test(text)) throw new InvalidArgumentError('Give true or false.');
    return /^(1|true|yes|on)$/i.test(text) !== option.negate;
  }
  const values = option.description.endsWith('repeatable') ? text.split(/[\s,]+/).filter(Boolean) : [text];
  return values.reduce<unknown>((earlier, value) => option.parseArg?.(value, earlier) ?? value, undefined);
}
