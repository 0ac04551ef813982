import { registerWorker } from 'plugbound/worker';
import { describeStreamCases } from '../carriers/stream-cases.ts';
import { describeGuestCases } from './cases.ts';
import { streamCarrier } from './support.ts';

const register = (registry, source, { onLog, ...options } = {}) =>
  registerWorker(registry, source, { threads: 1, ...options });

describeGuestCases('in a thread', register);
describeStreamCases('in a thread', streamCarrier(register, 'process.exit()'));
