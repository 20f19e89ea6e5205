// What only the native build imports. native/machine.h defines each as an instruction or a system call.

export declare function release32(address: usize, value: u32): void;
export declare function release64(address: usize, value: u64): void;
export declare function releaseFence(): void;
export declare function acquireFence(): void;
export declare function prefetch(address: usize): void;
export declare function prefetchForWrite(address: usize): void;
export declare function pause(): void;
export declare function wait(address: usize, value: i32, nanoseconds: u32): void;
export declare function notify(address: usize, threads: i32): void;
