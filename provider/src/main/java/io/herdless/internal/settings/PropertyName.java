package io.herdless.internal.settings;

import io.herdless.internal.settings.Property.Scope;
import java.util.Optional;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * A valid name, taken apart.
 *
 * @param cache as the name spells it, or null if the name is not for one cache
 */
record PropertyName(Property property, @Nullable String cache) {
  static Optional<PropertyName> parse(String name) {
    return parse(name, UnaryOperator.identity());
  }

  /** A cache's name may hold the separator, so the property is recognized from the end. */
  private static Optional<PropertyName> parse(String name, UnaryOperator<String> spell) {
    String prefix = spell.apply(Property.CACHE_PREFIX);
    for (Property property : Property.values()) {
      if (property.scope() != Scope.ONE_CACHE && name.equals(spell.apply(property.fullName()))) {
        return Optional.of(new PropertyName(property, null));
      }
      String suffix = spell.apply("." + property.shortName());
      int end = name.length() - suffix.length();
      if (property.scope() != Scope.NODE
          && end > prefix.length()
          && name.startsWith(prefix)
          && name.endsWith(suffix)) {
        return Optional.of(new PropertyName(property, name.substring(prefix.length(), end)));
      }
    }
    return Optional.empty();
  }

  static Optional<PropertyName> parseVariable(String variable) {
    return parse(variable, Property::variable);
  }
}
