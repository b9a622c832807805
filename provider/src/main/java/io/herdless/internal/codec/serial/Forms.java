package io.herdless.internal.codec.serial;

import io.herdless.internal.codec.types.Classes;
import java.io.IOException;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** The forms of the classes that one cache has met. Not static, so it dies with the cache. */
public final class Forms {
  private final Map<Class<?>, Form> forms = new ConcurrentHashMap<>();

  Form of(Class<?> type, Classes.Scope scope) throws IOException {
    Form form = forms.get(type);
    if (form == null) {
      try {
        form = new Form(type, scope);
      } catch (ReflectiveOperationException | RuntimeException | LinkageError e) {
        throw new Unusual();
      }
      forms.put(type, form);
    }
    return form;
  }
}
