// Unit tests share a process, so that libraries load once. Each file still gets our modules afresh, and real globals.
import { vi } from 'vitest';

vi.resetModules();
vi.useRealTimers();
vi.restoreAllMocks();
vi.unstubAllGlobals();
vi.unstubAllEnvs();
