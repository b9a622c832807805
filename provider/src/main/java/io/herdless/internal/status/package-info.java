/** What a node shows of itself: its MXBeans, and its status as JSON and as a page. */
@NullMarked
package io.herdless.internal.status;

import org.jspecify.annotations.NullMarked;
