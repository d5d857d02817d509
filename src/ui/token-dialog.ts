import { box, button, type Child, element, field, form, note } from './dom.js';
import { Outlet } from './outlet.js';

/** @param take rejects a token that is of no use; the empty one forgets the last */
export function tokenDialog(take: (token: string) => Promise<void>): HTMLDialogElement {
  const input = element('input', { type: 'password', required: true, autocomplete: 'off' });
  const refusal = new Outlet();
  const offer = (token: string): Promise<void> =>
    refusal.show(async (): Promise<Child[]> => {
      await take(token);
      dialog.close();
      return [];
    });
  const actions = [button('Forget', () => offer('')), button('Close', () => dialog.close())];
  const dialog: HTMLDialogElement = element(
    'dialog',
    { ariaLabel: 'Access token' },
    element('h2', {}, 'Access token'),
    note("The server's --token or --read-token. This tab keeps it until it is closed."),
    form(
      () => offer(input.value),
      field('Token', input),
      box('bar', element('button', { className: 'primary' }, 'Use token'), ...actions),
    ),
    refusal.element,
  );
  dialog.onclose = () => {
    input.value = '';
    refusal.element.replaceChildren();
  };
  return dialog;
}
