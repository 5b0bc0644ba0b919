// What the options that name call data accept.
import { keysOf, TEXT_FIELDS } from '../../live/model/data-names.js';
import { checkedText } from '../../config/kinds.js';

/** Cisco does not list the characters of an ECC name. So `ecc:` allows all but those that a list or a shell leaves behind. */
const STRAY = { usual: /[^\w.*[\]À-ÖØ-öø-ÿ-]/u, unusual: /[\p{C}\p{Pi}\p{Pf}"'`\\{}\uFFFD]/u };

function checkCharacters(name: string): void {
  const [stray] = STRAY[/^ecc:/i.test(name) ? 'unusual' : 'usual'].exec(name) ?? [];
  const code = stray?.codePointAt(0)?.toString(16).toUpperCase().padStart(4, '0');
  if (stray) throw new Error(`${name} has the character ${stray} (U+${code}), so it would match no call data`);
}

function checkName(name: string): void {
  checkCharacters(name);
  if (!keysOf(name).length)
    throw new Error(
      `${name} can match no call data. Give variable1 to variable10, ${TEXT_FIELDS.join(', ')}, or an ECC name of up to 32 characters and no index, such as user.caseId. Write an unusual ECC name as ecc:NAME`,
    );
}

export const dataPattern = checkedText(checkName);

export const dataName = checkedText((name) => {
  if (name.includes('*')) throw new Error(`${name} has a *, and each variable must be named in full`);
  checkName(name);
});
