// What the options that name call data accept.
import { keysOf, TEXT_FIELDS } from '../../live/model/data-names.js';
import { checkedText } from '../../config/kinds.js';

function checkName(name: string): void {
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
