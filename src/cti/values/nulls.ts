export const NULL_CALL_ID = 0xffffffff;
export const NULL_PERIPHERAL_ID = 0xffffffff;
export const NULL_SERVICE = 0xffffffff;
export const NULL_SKILL_GROUP = 0xffffffff;
export const NULL_CALLTYPE = 0xffff;
