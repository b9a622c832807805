package org.example.foreign;

import java.io.Serializable;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Method;
import java.util.AbstractList;
import java.util.Comparator;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;
import org.springframework.beans.factory.InitializingBean;

/** Another party's library, which has data types and services behind one interface. */
public final class Billing {
  private Billing() {}

  public interface Payer {}

  public abstract static class Party implements Serializable {
    private static final long serialVersionUID = 1;
  }

  public static final class Company extends Party implements Payer, Comparable<Company> {
    private static final long serialVersionUID = 1;

    final Set<String> names = new TreeSet<>(new ByLength());
    final Harmless.Money credit = new Harmless.Money();

    @Override
    public int compareTo(Company other) {
      return Integer.compare(names.size(), other.names.size());
    }

    private static final class ByLength implements Comparator<String>, Serializable {
      private static final long serialVersionUID = 1;

      @Override
      public int compare(String one, String other) {
        return Integer.compare(one.length(), other.length());
      }
    }
  }

  /** It shares only a superclass with what is declared. */
  public static final class Bank extends Party {
    private static final long serialVersionUID = 1;
  }

  /** Its code tells its constants by identity, and an unset list by an interface. */
  public static final class Order {
    public final Region region;
    public final List<String> notes;

    public Order(Region region, @Nullable List<String> notes) {
      this.region = region;
      this.notes = notes == null ? NoNotes.INSTANCE : notes;
    }

    public boolean hasNotes() {
      return !(notes instanceof Unset);
    }
  }

  public static final class Region {
    public static final Region WEST = new Region("west");

    public final String name;

    private Region(String name) {
      this.name = name;
    }
  }

  interface Unset {}

  static final class NoNotes extends AbstractList<String> implements Unset {
    static final NoNotes INSTANCE = new NoNotes();

    private final List<String> none = List.of();

    @Override
    public String get(int index) {
      return none.get(index);
    }

    @Override
    public int size() {
      return 0;
    }
  }

  public record Receipt(Harmless.Money paid) {}

  public static final class Gateway implements Payer, InitializingBean {
    @Override
    public void afterPropertiesSet() {}
  }

  public static final class Forwarder implements Payer, InvocationHandler {
    @Override
    public Object invoke(Object proxy, Method method, Object[] arguments) {
      return method.getName();
    }
  }
}
