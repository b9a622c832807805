/**
 * The miss engine. To follow a miss, read {@link io.herdless.internal.load.Request}, which is one
 * caller's get, and then {@link io.herdless.internal.load.Load}, which is one key on its owner. If
 * the caller has brought a function, {@link io.herdless.internal.load.Offer} lies between the two.
 *
 * <p>Each of them changes its state under its own lock, and acts only after letting go of it. So no
 * lock is held while another is taken, the clock is read, or the application's code runs.
 */
@NullMarked
package io.herdless.internal.load;

import org.jspecify.annotations.NullMarked;
