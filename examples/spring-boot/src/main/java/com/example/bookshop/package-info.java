/** A bookshop on Spring Data JPA, whose instances share its catalogue with no Herdless code. */
@NullMarked
package com.example.bookshop;

import org.jspecify.annotations.NullMarked;
