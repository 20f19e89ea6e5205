//! The standard library's binary heap behind a mutex, with the functions of pqbench.h.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::os::raw::{c_char, c_int};
use std::sync::Mutex;

type Queue = Mutex<BinaryHeap<Reverse<(u32, u32)>>>;

#[no_mangle]
pub extern "C" fn pqbench_declaration() -> *const c_char {
    concat!(r#"{ "name": "rust-heap", "guarantees": { "consistency": "linearizable" } }"#, "\0").as_ptr().cast()
}

#[no_mangle]
pub extern "C" fn pqbench_create(_threads: u32, capacity: u64, _params: *const c_char) -> Box<Queue> {
    Box::new(Mutex::new(BinaryHeap::with_capacity(capacity as usize)))
}

/// A thread needs no state of its own, so the queue is its handle.
#[no_mangle]
pub extern "C" fn pqbench_attach(queue: &Queue, _thread: u32) -> &Queue {
    queue
}

#[no_mangle]
pub extern "C" fn pqbench_insert(handle: &Queue, key: u32, value: u32) {
    handle.lock().unwrap().push(Reverse((key, value)));
}

/// # Safety
/// `key` and `value` must be valid to write to.
#[no_mangle]
pub unsafe extern "C" fn pqbench_delete_min(handle: &Queue, key: *mut u32, value: *mut u32) -> c_int {
    let smallest = handle.lock().unwrap().pop();
    if let Some(Reverse(element)) = smallest {
        key.write(element.0);
        value.write(element.1);
    }
    smallest.is_some().into()
}

#[no_mangle]
pub extern "C" fn pqbench_destroy(_queue: Box<Queue>) {}
