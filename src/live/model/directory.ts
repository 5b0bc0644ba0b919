export const VOICE = '1';

export interface SkillGroup {
  readonly id: string;
  readonly number: number;
  readonly name?: string;
  readonly description?: string;
  readonly mediaDomainId?: string;
  readonly precisionQueue?: PrecisionQueue;
}

export interface PrecisionQueue {
  readonly id: string;
  readonly name?: string;
}

export interface Team {
  readonly id: string;
  readonly name?: string;
  readonly supervisorIds: readonly string[];
}

export interface ConfiguredCallType {
  readonly id: string;
  readonly name?: string;
  readonly description?: string;
  readonly serviceLevelThreshold?: number;
}

export interface MediaDomain {
  readonly id: string;
  readonly name?: string;
  readonly description?: string;
  readonly maxTaskDuration?: number;
  readonly interruptible?: boolean;
}

export interface Directory {
  skillGroups: SkillGroup;
  teams: Team;
  callTypes: ConfiguredCallType;
  mediaDomains: MediaDomain;
}

/** Some servers leave MRDID at 0 for voice. */
export const mediaDomainOf = (mrdId: number): string => (mrdId > 0 ? String(mrdId) : VOICE);

/** A desk phone or a softphone. Its ID is its device name, and several can share an extension. */
export interface Terminal {
  readonly id: string;
  readonly typeName?: string;
  readonly extensions: readonly string[];
}
