package io.herdless.internal.codec.types;

import static java.lang.invoke.MethodType.methodType;

import io.herdless.internal.codec.Unconvertible;
import java.lang.reflect.Method;
import java.util.stream.Stream;

/** Names the method that a key holds, as Spring's {@code #root.method} and key generators give. */
public final class Methods {
  private Methods() {}

  /** The name and descriptor, which no other method of its class has. */
  public static String nameOf(Method method) {
    if (JdkTypes.isJdk(method.getDeclaringClass())) {
      // A peer could otherwise hand the application a method such as Class.forName.
      throw new Unconvertible("it holds a method of the JDK's; use the method's name");
    }
    return method.getName()
        + methodType(method.getReturnType(), method.getParameterTypes()).descriptorString();
  }

  public static Method find(Class<?> type, String name) {
    return Stream.of(type.getDeclaredMethods())
        .filter(method -> name.startsWith(method.getName()) && nameOf(method).equals(name))
        .findFirst()
        .orElseThrow(() -> new Unconvertible(type.getName() + " has no such method on this node"));
  }
}
