/** Ends a node with the web application that it belongs to. */
@NullMarked
package io.herdless.internal.servlet;

import org.jspecify.annotations.NullMarked;
