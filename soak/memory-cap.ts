// A cap that needs none of a container's privileges. The process is told of it (see `startCommand`), and is killed
// once the kernel's high-water mark of its resident memory passes it.
import type { Service } from '../scripts/services/process.js';

export const MEGABYTE = 2 ** 20;
const WATCH_MS = 50;

export function holdUnder(capBytes: number, service: Service): void {
  const watchdog = setInterval(() => service.peakMemory() > capBytes && service.signal('SIGKILL'), WATCH_MS);
  void service.ended.then(() => clearInterval(watchdog));
}
