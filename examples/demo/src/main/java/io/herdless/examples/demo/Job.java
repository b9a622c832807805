package io.herdless.examples.demo;

import java.io.Serializable;
import java.util.Map;

/**
 * What every node is given.
 *
 * @param expected each key's value as read straight from the database; none if it has no row
 * @param functions whether each get brings its query, and the cache has no loader
 */
record Job(Source source, Trace trace, Map<String, String> expected, boolean functions)
    implements Serializable {}
