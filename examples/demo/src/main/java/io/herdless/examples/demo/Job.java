package io.herdless.examples.demo;

import java.io.Serializable;
import java.util.Map;

/**
 * What every node is given.
 *
 * @param expected each key's value as read straight from the database; none if it has no row
 */
record Job(Source source, Trace trace, Map<String, String> expected) implements Serializable {}
