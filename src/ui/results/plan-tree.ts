import type { ExplainedStep } from '../../answer/explain.js';
import type { Explanation } from '../../commands/explain.js';
import { RDF } from '../../rdf/vocabulary.js';
import { submit } from '../api.js';
import { box, type Child, element, note } from '../dom.js';
import { counted, duration, figure } from '../figures.js';
import { declaredIn, prefixedName } from '../prefixes.js';
import { summary } from './answer.js';

export async function planView(text: string, signal: AbortSignal): Promise<Child[]> {
  const plan: Explanation = await (await submit(text, 'explain', { signal })).json();
  const prefixes = declaredIn(text);
  const total = plan.steps.reduce((sum, step) => sum + step.milliseconds, 0);

  const stepView = (step: ExplainedStep): HTMLElement => {
    const detail = step.detail
      .replace(` <${RDF}type> `, ' a ')
      .replace(/<([^<>\s]*)>/g, (whole, value) => prefixedName(value, prefixes) ?? whole);
    const facts = [
      `${counted(step.rows, 'row')} (${figure(step.estimatedRows)} estimated)`,
      step.rowsRead > 0 && `${figure(step.rowsRead)} read`,
      step.partitions && `partitions {${step.partitions.join(', ')}}`,
      duration(step.milliseconds),
    ];
    const line = box(
      'step',
      element('strong', {}, step.operator),
      element('code', {}, detail),
      element('small', {}, facts.filter(Boolean).join(' · ')),
      element('progress', { max: total || 1, value: step.milliseconds, ariaLabel: 'Share of the time' }),
    );
    if (step.pipelines.length === 0) return element('li', {}, line);
    const branches = step.pipelines.map(pipelineView);
    return element('li', {}, element('details', { open: true }, element('summary', {}, line), ...branches));
  };
  const pipelineView = (steps: ExplainedStep[]): HTMLElement => element('ol', {}, ...steps.map(stepView));

  const times = `planned in ${duration(plan.planningMilliseconds)}, run in ${duration(plan.executionMilliseconds)}`;
  return [
    summary(`${counted(plan.rows, 'row')}, ${times}`),
    plan.indexes.length > 0 && note(`Reads the index ${plan.indexes.join(', ')}.`),
    box('plan card', pipelineView(plan.steps)),
    note('Rows flow down each list. A step runs the lists nested under it.'),
  ];
}
