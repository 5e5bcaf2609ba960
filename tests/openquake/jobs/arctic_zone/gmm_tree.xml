<?xml version="1.0" encoding="utf-8"?>
<nrml xmlns="http://openquake.org/xmlns/nrml/0.5" xmlns:gml="http://www.opengis.net/gml">
<logicTree logicTreeID="t">
<logicTreeBranchSet branchSetID="ga" uncertaintyType="gmpeModel" applyToTectonicRegionType="Stable Continental Crust">
  <logicTreeBranch branchID="ga1"><uncertaintyModel>ToroEtAl2002</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
  <logicTreeBranch branchID="ga2"><uncertaintyModel>Campbell2003</uncertaintyModel><uncertaintyWeight>0.5</uncertaintyWeight></logicTreeBranch>
</logicTreeBranchSet>
</logicTree>
</nrml>
