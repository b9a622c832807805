/** The code that the manual shows. A test finds each of its Java blocks in here. */
@NullMarked
package io.herdless.examples.snippets;

import org.jspecify.annotations.NullMarked;
