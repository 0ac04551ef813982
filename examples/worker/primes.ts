// The plugin module of main.ts. It runs only in worker threads.
import { definePlugin } from 'plugbound';
import * as z from 'zod';

function isPrime(number: number): boolean {
  for (let divisor = 2; divisor * divisor <= number; divisor++) if (number % divisor === 0) return false;
  return true;
}

export default definePlugin(
  {
    name: 'primes',
    version: '1.0.0',
    input: z.object({ below: z.int().positive() }),
    output: z.object({ count: z.int() }),
  },
  ({ below }) => {
    let count = 0;
    for (let number = 2; number < below; number++) if (isPrime(number)) count++;
    return { count };
  },
);
