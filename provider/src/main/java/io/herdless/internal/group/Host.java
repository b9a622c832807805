package io.herdless.internal.group;

import io.herdless.internal.runtime.NodeLog;

/** What all the groups of one node share. */
record Host(Fleet fleet, LoadPool pool, Limits limits, NodeLog log) {}
