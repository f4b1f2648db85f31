import { styleText } from 'node:util';

/** Text in a style, if the stream is a terminal and the user has not set NO_COLOR. */
export function paint(stream: { isTTY?: boolean }, style: 'bold' | 'dim' | 'red' | 'cyan', text: string): string {
  const wanted = stream.isTTY === true && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? styleText(style, text, { validateStream: false }) : text;
}
