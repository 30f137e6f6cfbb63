import { syncBuiltinESMExports } from "node:module";
import timers from "node:timers/promises";
import { onTestFinished, vi } from "vitest";

/** Until the test ends, a pause between tries takes no time. Returns the seconds that were asked for so far. */
export function skipSleeps() {
  const seconds = [];
  const spy = vi.spyOn(timers, "setTimeout").mockImplementation(async (ms) => void seconds.push(ms / 1000));
  syncBuiltinESMExports();
  onTestFinished(() => {
    spy.mockRestore();
    syncBuiltinESMExports();
  });
  return seconds;
}
