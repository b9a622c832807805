/** One cache on one node: its hits, what it holds, and its budget. Knows nothing of JCache. */
@NullMarked
package io.herdless.internal.cache;

import org.jspecify.annotations.NullMarked;
