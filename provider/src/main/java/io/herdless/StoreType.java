package io.herdless;

/** Where a cache keeps its entries, and which it evicts first. */
public enum StoreType {
  /** On the heap, favouring keys that are read often or were read lately. */
  HEAP,
  /** On the heap, in exact least-recently-used order. */
  LRU,
  /** In direct memory, which the garbage collector never walks. Each hit decodes its value. */
  OFFHEAP
}
