import './page.css';
import { announce, events, hasToken, may, ROOT, useToken } from './api.js';
import { badge, box, button, element } from './dom.js';
import { problemView } from './outlet.js';
import { tokenDialog } from './token-dialog.js';
import { indexesView } from './views/indexes.js';
import { jobsView } from './views/jobs.js';
import { queryView } from './views/query.js';
import { schemaView } from './views/schema.js';
import { uploadView } from './views/upload.js';
import type { View } from './views/view.js';

const query = queryView();
const views: Record<string, View> = {
  Query: query,
  Indexes: indexesView(edit),
  Jobs: jobsView(),
  Schema: schemaView(edit),
  Upload: uploadView(),
};
const links = Object.keys(views).map((name) => element('a', { href: `#${name.toLowerCase()}` }, name));
const main = element('main');
const standing = box('standing');
const dialog = tokenDialog(connect);
let visit = new AbortController();

function navigate(): void {
  const current = links.find(({ hash }) => hash === location.hash) ?? links[0];
  for (const link of links) link.ariaCurrent = link === current ? 'page' : null;
  const view = views[current.text];
  document.title = `${current.text} · sparqlp`;
  visit.abort();
  visit = new AbortController();
  if (!view.element.isConnected) main.replaceChildren(view.element);
  view.enter(visit.signal);
}

function edit(text: string): void {
  history.pushState(null, '', '#query');
  navigate();
  query.edit(text);
}

async function connect(token?: string): Promise<void> {
  const { hasTokens, refusals } = await useToken(token);
  announce('data');
  const limit = may('read') ? 'read-only' : may('patterns') ? 'indexes only' : 'locked';
  standing.replaceChildren(
    refusals.write ? Object.assign(badge(limit), { title: refusals.write.detail }) : '',
    hasTokens ? button(hasToken() ? 'Change token' : 'Enter token', () => dialog.showModal()) : '',
  );
  navigate();
}

const linked = (rel: string): string => document.querySelector<HTMLLinkElement>(`link[rel=${rel}]`)?.href ?? '';
document.body.append(
  element(
    'header',
    {},
    element('h1', {}, element('img', { src: linked('icon'), alt: '' }), 'sparqlp'),
    element('nav', {}, ...links),
    standing,
  ),
  main,
  element(
    'footer',
    {},
    element('span', {}, 'Endpoint ', element('code', {}, `${ROOT}sparql`)),
    element('a', { href: `${ROOT}openapi.yaml` }, 'OpenAPI'),
    element('a', { href: linked('license') }, 'Licences'),
  ),
  dialog,
);
events.addEventListener('token-wanted', () => dialog.showModal());
addEventListener('hashchange', navigate);
connect().catch((error) => main.replaceChildren(problemView(error)));
