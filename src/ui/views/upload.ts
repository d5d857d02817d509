import type { UpdateReport } from '../../update/report.js';
import { announce, demand, request } from '../api.js';
import { box, type Child, element, field, form, note } from '../dom.js';
import { counted, duration, size } from '../figures.js';
import { Outlet } from '../outlet.js';
import { summary } from '../results/answer.js';
import type { View } from './view.js';

export function uploadView(): View {
  const outcome = new Outlet();
  const files = element('input', { type: 'file', multiple: true, required: true });
  const graph = element('input', { placeholder: 'The default graph', spellcheck: false });

  const upload = async (chosen: File[], signal: AbortSignal): Promise<Child[]> => {
    const body = new FormData();
    for (const file of chosen) body.append('file', file);
    const name = graph.value.trim().replace(/^<(.*)>$/, '$1');
    const path = name ? `store?graph=${encodeURIComponent(name)}` : 'store';
    const started = performance.now();
    const response = await request('write', path, { method: 'POST', body, signal });
    const { inserted }: UpdateReport = await response.json();
    announce('data');
    const from = `from ${counted(chosen.length, 'file')} in ${duration(performance.now() - started)}`;
    return [summary(`Added ${counted(inserted, 'new quad')} ${from}`)];
  };
  const start = (): void => {
    if (outcome.isBusy) return;
    const chosen = [...(files.files ?? [])];
    const bytes = chosen.reduce((sum, file) => sum + file.size, 0);
    void outcome.show((signal) => upload(chosen, signal), `Loading ${size(bytes)}`);
  };
  const card = box(
    'card upload',
    note(
      'Turtle, N-Triples, N-Quads, TriG, RDF/XML or JSON-LD, compressed or not. If one file has an error, none is loaded.',
    ),
    form(
      start,
      field('Files', files),
      field('Graph IRI', graph),
      element('button', { className: 'primary' }, 'Upload'),
    ),
  );
  const checkAccess = async (): Promise<Child[]> => {
    demand('write');
    return [];
  };
  return {
    element: box('', element('h2', {}, 'Upload'), card, outcome.element),
    // Coming back must not cancel an upload that is under way, nor hide how it ended.
    enter: () => files.files?.length || outcome.show(checkAccess),
  };
}
