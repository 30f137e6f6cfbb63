import { afterAll, beforeAll, vi } from "vitest";
import { startEmulator } from "./emulator.ts";

/** A suite ends before Java's optimizing compiler would have paid for itself. */
const QUICK_START = { JAVA_TOOL_OPTIONS: "-XX:TieredStopAtLevel=1 -XX:+UseSerialGC" };

/** Points Firestore's clients at an emulator of the enclosing suite's own. */
export function useEmulator() {
  let emulator: Awaited<ReturnType<typeof startEmulator>> | undefined;
  beforeAll(async () => {
    emulator = await startEmulator(QUICK_START);
    vi.stubEnv("FIRESTORE_EMULATOR_HOST", emulator.host);
  });
  afterAll(async () => {
    await emulator?.stop();
    vi.unstubAllEnvs();
  });
}
