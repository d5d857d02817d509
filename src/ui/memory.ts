// What the browser keeps for the page. It may be set to keep nothing, or be full, and the page works all the same.
type Place = 'localStorage' | 'sessionStorage';

/** Apps that are mounted under different paths share an origin. */
const SCOPE = `sparqlp ${new URL('..', import.meta.url).pathname}`;

export function recall(place: Place, name: string): string | undefined {
  try {
    return window[place].getItem(`${SCOPE} ${name}`) ?? undefined;
  } catch {
    return undefined;
  }
}

export function keep(place: Place, name: string, value: string): void {
  try {
    window[place].setItem(`${SCOPE} ${name}`, value);
  } catch {
    // It then lasts until the page is left.
  }
}
