export interface View {
  element: HTMLElement;
  /** Called when it comes into sight, and again when the token changes. The signal fires when that is over. */
  enter(signal: AbortSignal): void;
}

/** Puts a request in the editor, and goes there. */
export type Edit = (text: string) => void;
