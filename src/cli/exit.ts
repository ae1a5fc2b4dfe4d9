export const EXIT = { success: 0, fault: 1, usage: 2, bug: 3 } as const;
