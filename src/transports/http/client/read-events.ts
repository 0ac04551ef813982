/** The name and data of each server-sent event. One that is cut short is not given. */
export async function* readEvents(
  body: ReadableStream<Uint8Array>,
): AsyncGenerator<[name: string, data: string]> {
  const [reader, decoder] = [body.getReader(), new TextDecoder()];
  let [rest, name, data] = ['', '', ''];
  for (let part; !(part = await reader.read()).done;) {
    const lines = decoder.decode(part.value, { stream: true }).split('\n');
    lines[0] = rest + lines[0];
    rest = lines.pop() as string;
    for (const line of lines) {
      if (line.startsWith('data:')) data += line.slice(5);
      else if (line.startsWith('event:')) name = line.slice(6).trim();
      else if (line.trim() === '') {
        if (data) yield [name, data];
        name = data = '';
      }
    }
  }
}
