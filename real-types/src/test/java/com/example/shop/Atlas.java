package com.example.shop;

import jakarta.persistence.Embeddable;
import jakarta.persistence.Entity;
import jakarta.persistence.EntityManager;
import jakarta.persistence.FetchType;
import jakarta.persistence.Id;
import jakarta.persistence.ManyToOne;
import jakarta.persistence.OneToMany;
import jakarta.persistence.OrderBy;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.bson.types.ObjectId;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.Configuration;
import org.springframework.beans.factory.annotation.Value;
import org.springframework.beans.factory.support.DefaultListableBeanFactory;
import org.springframework.data.domain.Page;
import org.springframework.data.domain.Pageable;
import org.springframework.data.jpa.repository.Query;
import org.springframework.data.jpa.repository.support.JpaRepositoryFactory;
import org.springframework.data.repository.Repository;

/** A Spring Data repository on a real database, of two towns in one county, and one in none. */
final class Atlas {
  public enum Size {
    SMALL,
    LARGE
  }

  @Embeddable
  public record Place(double north, double east) {}

  @Entity(name = "County")
  public static class County {
    @Id Long id;
    String name;

    @OneToMany(mappedBy = "county")
    @OrderBy("id")
    List<Town> towns = new ArrayList<>();

    public String getName() {
      return name;
    }

    public List<Town> getTowns() {
      return towns;
    }

    /** As Lombok writes it, this loads every association. */
    @Override
    public String toString() {
      return name + towns.size();
    }
  }

  @Entity(name = "Town")
  public static class Town {
    @Id Long id;
    String name;
    String motto;
    String target;
    Integer people;
    boolean port;
    Size size;
    LocalDate founded;
    Place place;

    @ManyToOne(fetch = FetchType.LAZY)
    County county;

    public Long getId() {
      return id;
    }

    public String getName() {
      return name;
    }

    public Integer getPeople() {
      return people;
    }

    public County getCounty() {
      return county;
    }
  }

  public interface Name {
    String getName();
  }

  public interface Closed extends Name {
    long getId();

    Optional<String> getMotto();

    boolean isPort();

    Size getSize();

    LocalDate getFounded();

    Place getPlace();

    default String getLabel() {
      return getName() + "#" + getId();
    }
  }

  /** Its getter has the name of one that Spring Data adds to every projection. */
  interface Aim {
    String getTarget();
  }

  public interface Open {
    @Value("#{target.name + ' of ' + target.county?.name}")
    String getTitle();

    @Value("#{@registry.idOf(target)}")
    ObjectId getReference();
  }

  public interface Greeter {
    @Value("#{args[0] + ', ' + target.name}")
    String greet(String greeting);
  }

  public interface Census {
    String getName();

    int getPeople();
  }

  public interface Nested {
    String getName();

    Region getCounty();

    interface Region {
      String getName();

      List<Name> getTowns();
    }
  }

  public interface InCounty {
    Name getCounty();
  }

  public interface Endless {
    Around getCounty();

    interface Around {
      List<Endless> getTowns();
    }
  }

  public interface Unlucky {
    @Value("#{@registry.fail()}")
    String getName();
  }

  public static final class Registry {
    public ObjectId idOf(Town town) {
      return new ObjectId("%024d".formatted(town.getId()));
    }

    public String fail() {
      throw new NullPointerException("no request is under way");
    }
  }

  interface Towns extends Repository<Town, Long> {
    <T> List<T> findAllByOrderById(Class<T> view);

    Page<Closed> findAllBy(Pageable page);

    Optional<Closed> findByName(String name);

    @Query("select t.name as name, t.people as people from Town t where t.id < 3 order by t.id")
    List<Census> byJpql();

    @Query(value = "select name, people from Town where id < 3 order by id", nativeQuery = true)
    List<Census> bySql();

    @Query(
        value = "select name, people from Town where id < 3 order by id",
        countQuery = "select count(*) from Town where id < 3",
        nativeQuery = true)
    Page<Census> bySql(Pageable page);

    @Query(value = "select name from Town order by id", nativeQuery = true)
    List<Greeter> greetersBySql();

    @Query(value = "select name as town_name, people from Town order by id", nativeQuery = true)
    List<Map<String, Object>> rowsBySql();
  }

  static final SessionFactory DATABASE = open();

  private Atlas() {}

  /** The session is open until the function returns. */
  static <T> T inSession(Function<Towns, T> work) {
    try (EntityManager session = DATABASE.openSession()) {
      DefaultListableBeanFactory beans = new DefaultListableBeanFactory();
      beans.registerSingleton("registry", new Registry());
      JpaRepositoryFactory factory = new JpaRepositoryFactory(session);
      factory.setBeanFactory(beans);
      return work.apply(factory.getRepository(Towns.class));
    }
  }

  private static SessionFactory open() {
    SessionFactory database =
        new Configuration()
            .addAnnotatedClass(County.class)
            .addAnnotatedClass(Town.class)
            .setProperty("hibernate.connection.url", "jdbc:h2:mem:atlas;DB_CLOSE_DELAY=-1")
            .setProperty("hibernate.hbm2ddl.auto", "create")
            .setProperty("hibernate.generate_statistics", "true")
            .setProperty("hibernate.session.events.log", "false")
            .buildSessionFactory();
    database.inTransaction(
        session -> {
          County fens = new County();
          fens.id = 1L;
          fens.name = "Fens";
          session.persist(fens);
          session.persist(town(1, "Ely", 20_000, fens));
          session.persist(town(2, "March", 22_000, fens));
          session.persist(town(3, "Dunwich", null, null));
        });
    return database;
  }

  private static Town town(long id, String name, Integer people, County county) {
    Town town = new Town();
    town.id = id;
    town.name = name;
    town.motto = id == 1 ? "Eels" : null;
    town.target = "aim " + id;
    town.people = people;
    town.port = id == 3;
    town.size = id == 2 ? Size.LARGE : Size.SMALL;
    town.founded = LocalDate.of(1600 + (int) id, 1, 1);
    town.place = new Place(52, id);
    town.county = county;
    return town;
  }
}
