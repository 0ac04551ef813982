import { expect, it } from 'vitest';
import { node, USER_ENV } from '../support/cli.ts';

it("offers a real MCP server's tools beside a local plugin, behind a policy", () => {
  const { status, stdout } = node(['--import', 'tsx', 'examples/agent.ts'], { env: USER_ENV });
  expect([status, ...stdout.trimEnd().split('\n\n')]).toEqual([
    0,
    expect.stringMatching(/^Tools: .*files_read_text_file.*days_to_hours$/),
    `ok: ${JSON.stringify({ content: 'Mon\nTue\nWed\nThu\nFri' })}`,
    'refused: Invalid arguments for files_read_text_file:\n  head: expected a number, received a string\nCorrect them and call the tool again.',
    'ok: {"hours":120}',
    'refused: NEEDS_APPROVAL: Ask the user before you call files_write_file',
  ]);
});
