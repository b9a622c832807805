/** The forms of single declared types: scalars, bytes, enums, messages and users' codecs. */
@NullMarked
package io.herdless.internal.codec.plain;

import org.jspecify.annotations.NullMarked;
